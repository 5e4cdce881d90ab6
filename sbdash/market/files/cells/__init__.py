"""What single cells mean: numbers, dates and the words of headers."""
