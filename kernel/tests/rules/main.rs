//! What the kernel accepts and what it refuses, through its public API alone.

mod arithmetic;
mod known_bugs;
mod limits;
mod lists;
mod logic;
mod normal_forms;
mod numbers;
mod order;
mod random;
mod recursion;
mod terms;
mod theory;
mod types;
