//! `--part`, `--save-state` and `--merge`, against what a single run gives.

mod cuts;
mod job;
mod merges;
mod states;
