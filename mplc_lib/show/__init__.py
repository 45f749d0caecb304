"""What the book's chapters import: computed prose, the running example and the experiments."""
