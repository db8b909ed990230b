"""What is solved: instances, their manifests, and the questions that flags ask of them."""
