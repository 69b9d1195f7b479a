//! The command as users run it, one module a topic.

mod branchings;
mod contacts;
mod copies;
mod duplications;
mod evaluate;
mod habits;
mod inputs;
mod kinds;
mod layout;
mod libraries;
mod outputs;
mod packaging;
mod repeats;
mod report;
mod seriate;
mod shapes;
mod support;
mod tables;
mod trial;
mod tumours;
mod verdict;
mod walks;
