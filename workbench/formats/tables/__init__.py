"""Tables of numbers, out of files of any kind and however they were saved."""
