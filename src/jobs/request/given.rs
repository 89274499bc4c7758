//! The options that a user has given.

use std::collections::BTreeMap;

use super::value::{Bytes, FromValue, Value};
use crate::{Error, OptionName, Resources, Result};

/// The options of one command line, or of one call from Python.
#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) values: BTreeMap<OptionName, Value>,
    /// What the face adds to the threads and the memory: its progress bars, or its way to interrupt the work.
    pub(crate) resources: Resources,
}

impl Request {
    /// The option's value, if it was given.
    pub(crate) fn get<T: FromValue>(&self, option: OptionName) -> Result<Option<T>> {
        let value = self.values.get(&option).map(T::from_value).transpose();
        value.map_err(|advice| Error::option(option, advice))
    }

    pub(crate) fn is_on(&self, switch: OptionName) -> Result<bool> {
        Ok(self.get(switch)?.unwrap_or(false))
    }

    /// Leaves the `field` at its default, or as a preset has it, unless the option was given.
    pub(super) fn set<T: FromValue>(&self, option: OptionName, field: &mut T) -> Result<()> {
        if let Some(value) = self.get(option)? {
            *field = value;
        }
        Ok(())
    }

    /// Whether the option was given. A switch that is off was not.
    pub(super) fn has(&self, option: OptionName) -> bool {
        self.values.get(&option).is_some_and(|value| !matches!(value, Value::Switch(false)))
    }

    /// Refuses the `option` beside any of the `others`.
    pub(super) fn exclude(&self, option: OptionName, others: &[OptionName]) -> Result<()> {
        match others.iter().find(|&&other| self.has(option) && self.has(other)) {
            Some(other) => Err(Error::option(option, format!("it excludes {other}; give one of them"))),
            None => Ok(()),
        }
    }

    /// Refuses any of the `options` without the one that is `needed`.
    pub(super) fn require(&self, options: &[OptionName], needed: OptionName) -> Result<()> {
        match options.iter().find(|&&option| self.has(option) && !self.has(needed)) {
            Some(&option) => Err(Error::option(option, format!("it needs {needed}; add that"))),
            None => Ok(()),
        }
    }

    pub(super) fn resources(&self) -> Result<Resources> {
        let mut resources = self.resources.clone();
        self.set(OptionName::Threads, &mut resources.threads)?;
        resources.memory = self.get(OptionName::Memory)?.map_or(resources.memory, |Bytes(bytes)| bytes);
        Ok(resources)
    }
}
