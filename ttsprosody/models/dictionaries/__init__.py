"""Lists of intonation dictionaries, or MEMOInt (Escudero and Cardeñoso)."""
