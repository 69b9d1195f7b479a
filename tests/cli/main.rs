//! The command as users run it, one module a topic.

mod contacts;
mod duplications;
mod evaluate;
mod inputs;
mod layout;
mod outputs;
mod packaging;
mod repeats;
mod report;
mod seriate;
mod support;
mod tables;
