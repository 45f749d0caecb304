"""The tools that build the book's site and keep its notebooks fresh."""
