"""What a problem and its answer are. Nothing here knows how one is solved, read or drawn."""
