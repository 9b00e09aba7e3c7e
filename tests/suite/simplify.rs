//! Loading what the data means, and only the part of it that is wanted.
