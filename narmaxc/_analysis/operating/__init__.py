"""Operating points: `steady_state`, `linearize`, and the listing that `narmaxc steady` prints."""
