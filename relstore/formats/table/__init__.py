"""Link tables: delimited text, edge lists and workbooks."""
