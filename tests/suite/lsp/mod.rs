//! `synskel lsp`, driven over standard input and output.

mod commands;
mod editor;
mod errors;
mod names;
mod neovim;
mod renames;
