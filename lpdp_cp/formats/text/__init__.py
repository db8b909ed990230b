"""What all readers and writers of files share: decoding, numbers, names and messages."""
