//! The `qcqp!` modelling language.
