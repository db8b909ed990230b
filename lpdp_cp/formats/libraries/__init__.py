"""Taking the graphs, matrices and frames of other Python libraries."""
