//! MONA's input language and output formats.
