"""What a finished version offers besides its map: exports, tiles and answers for lists of places."""
