//! Messages to bases and back: layout, whitening, guards, screening and header strands.

mod codec;
pub(crate) mod equations;
mod guards;
pub(crate) mod header;
mod layout;
mod message;
mod planes;
mod repair;
mod screen;
mod shape;
#[cfg(test)]
mod tests;
mod tree;
mod workspaces;

pub(crate) use codec::{BATCH, Codec, Workspace};
pub(crate) use layout::{Layout, MAX_K, MAX_LENGTH, MAX_SALTS, MAX_T, MIN_LENGTH};
pub(crate) use planes::{Planes, planes_at, reverse_inverted};
pub(crate) use repair::remove_blocks;
pub(crate) use screen::{Fault, Screen};
pub(crate) use shape::{MAX_CAP, Shape};
pub(crate) use tree::{Node, Tree};
pub(crate) use workspaces::Workspaces;
