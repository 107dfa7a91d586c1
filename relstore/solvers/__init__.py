"""One module or package an algorithm, one signature (`problem`), one `registry`."""
