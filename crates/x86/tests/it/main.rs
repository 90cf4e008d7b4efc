//! Compiled code is judged by the IR's interpreter, for each instruction set that the machine has.

mod harness;
mod interface;
mod lanes;
mod memory;
mod operations;
mod programs;
