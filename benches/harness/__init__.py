"""What accuracy.py and peers.py share: real genomes, planted sets, readers, scores and runners."""
