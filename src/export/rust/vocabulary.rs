//! What the constants, symbols, columns and functions of a rolled program are called in Rust.

use proc_macro2::Ident;
use quote::format_ident;

use super::spelling::{is_reserved, snake};
use crate::export::names::Names;
use crate::typed::rolled::Program;

/// The methods and constants of the runtime that stand beside these names.
const OWN_NAMES: &str = "\
    get_cell set_cell commit load_cell store_cell from_state before after INDICES ARGUMENTS WORDS REGISTERS \
    initialize SLEEPING YIELDS BLANK MAX ZERO \
    CHOICES CLASSES CLOSED COUNTERS OWN PARAMETERS RANKS SECTIONS SETS TERMINATIONS";

/// The methods of standard traits and conventions that clippy would hold a getter to.
const MISLEADING: &str = "new len clone default next borrow deref as_ref to_string ne eq";

pub struct Vocabulary {
    pub symbols: Vec<Ident>,
    pub constants: Vec<Ident>,
    pub columns: Vec<ColumnNames>,
    pub functions: Vec<Ident>,
    /// For further items beside these.
    pub names: Names,
}

pub struct ColumnNames {
    pub constant: Ident,
    pub getter: Ident,
    pub setter: Ident,
}

/// For methods that only read, or for constants.
pub fn getter_names() -> Names {
    Names::new(|word| {
        is_reserved(word)
            || OWN_NAMES.split(' ').chain(MISLEADING.split(' ')).any(|own| own == word)
    })
}

impl Names {
    /// `P.wants` is `p_wants`.
    pub fn lower(&mut self, path: &str) -> Ident {
        format_ident!("{}", self.unique(snake(path)))
    }

    /// `P.wants` is `P_WANTS`.
    pub fn upper(&mut self, path: &str) -> Ident {
        format_ident!("{}", self.unique(snake(path).to_uppercase()))
    }
}

impl Vocabulary {
    pub fn new(program: &Program) -> Vocabulary {
        let mut names = getter_names();
        let constants = program.constants.iter().map(|(name, _)| names.upper(name)).collect();
        let symbols = program.symbols.iter().map(|name| names.upper(name)).collect();
        let columns = program.columns.iter().map(|column| column.name()).map(|name| ColumnNames {
            constant: names.upper(&name),
            getter: names.lower(&name),
            setter: names.lower(&format!("set {name}")),
        });
        let columns = columns.collect();
        let functions = program.functions.iter().map(|it| names.lower(&it.name)).collect();
        Vocabulary { symbols, constants, columns, functions, names }
    }
}
