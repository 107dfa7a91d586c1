"""What a trace is: rows of subproblems (`steps`), moved as column batches (`batch`) through a `recorder`."""
