//! Tests of the binary, one module for each command or shared rule.

mod dna;
mod fasta;
mod find;
mod harness;
mod output;
