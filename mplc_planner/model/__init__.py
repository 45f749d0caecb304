"""What a real site adds to the paper's model: idle drain, hardware, a required life and readings.

`radio`, `network`, `problem` and `periods` each hold a subclass of the library's record. Each
constructor takes every field, so that `dataclasses.replace` keeps the subclass.
"""
