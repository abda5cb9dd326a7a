//! Drops the private items that nothing names, so that a module has only the runtime that it needs.
//!
//! It goes by names alone: an unused method stays if a used one, or a field, has its name.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use rustc_hash::{FxHashMap, FxHashSet};
use syn::{File, ImplItem, Item, Type, UseTree, Visibility};

#[derive(Default)]
struct Mentions {
    /// The names that stand by themselves, or in a path.
    free: FxHashSet<Ident>,
    /// Those after a dot, or in a path.
    members: FxHashSet<Ident>,
    /// Those in a path, after its first.
    qualified: FxHashSet<Ident>,
}

impl Mentions {
    fn len(&self) -> usize {
        self.free.len() + self.members.len() + self.qualified.len()
    }

    fn add(&mut self, other: &Mentions) {
        self.free.extend(other.free.iter().cloned());
        self.members.extend(other.members.iter().cloned());
        self.qualified.extend(other.qualified.iter().cloned());
    }
}

/// What the items that are kept so far name.
#[derive(Default)]
struct Usage {
    anywhere: Mentions,
    /// What may mean a public item of an inner module. The outermost names those by paths.
    of_inner: Mentions,
    by_module: FxHashMap<Ident, Mentions>,
}

impl Usage {
    fn of(items: &[Item]) -> Usage {
        let (mut usage, imports) =
            (Usage::default(), items.iter().any(|it| matches!(it, Item::Use(_))));
        for item in items {
            let mut own = Mentions::default();
            add_mentions(item, &mut own);
            usage.anywhere.add(&own);
            if !imports && !matches!(item, Item::Mod(_)) {
                own.free.clone_from(&own.qualified);
            }
            usage.of_inner.add(&own);
            if let Item::Mod(module) = item {
                usage.by_module.insert(module.ident.clone(), own);
            }
        }
        usage
    }

    fn len(&self) -> usize {
        self.by_module.values().chain([&self.anywhere, &self.of_inner]).map(Mentions::len).sum()
    }

    /// Whether an item of `module`, or of the outermost, is named where it can be seen.
    fn keeps(
        &self,
        module: Option<&Ident>,
        visibility: &Visibility,
        is_named: impl Fn(&Mentions) -> bool,
    ) -> bool {
        match (module, visibility) {
            (None, Visibility::Public(_)) => true,
            (None, _) => is_named(&self.anywhere),
            (Some(module), Visibility::Inherited) => {
                self.by_module.get(module).is_some_and(is_named)
            }
            (Some(_), _) => is_named(&self.of_inner),
        }
    }
}

pub fn unused(file: &mut File) {
    let mut usage = Usage::default();
    loop {
        let (known, mut kept) = (usage.len(), file.items.clone());
        retain(&mut kept, None, &usage);
        usage = Usage::of(&kept);
        if usage.len() == known {
            file.items = kept;
            return drop_imports(&mut file.items);
        }
    }
}

fn retain(items: &mut Vec<Item>, module: Option<&Ident>, usage: &Usage) {
    let is_kept =
        |visibility: &_, name: &_| usage.keeps(module, visibility, |it| it.free.contains(name));
    let is_called =
        |visibility: &_, name: &_| usage.keeps(module, visibility, |it| it.members.contains(name));
    let visible = if module.is_some() { &usage.of_inner } else { &usage.anywhere };
    items.retain_mut(|item| match item {
        Item::Const(it) => is_kept(&it.vis, &it.ident),
        Item::Static(it) => is_kept(&it.vis, &it.ident),
        Item::Enum(it) => is_kept(&it.vis, &it.ident),
        Item::Struct(it) => is_kept(&it.vis, &it.ident),
        Item::Type(it) => is_kept(&it.vis, &it.ident),
        Item::Fn(it) => is_kept(&it.vis, &it.sig.ident),
        Item::Impl(it)
            if type_name(&it.self_ty).is_some_and(|name| !visible.free.contains(name)) =>
        {
            false
        }
        Item::Impl(it) if it.trait_.is_none() => {
            it.items.retain(|member| match member {
                ImplItem::Const(it) => is_called(&it.vis, &it.ident),
                ImplItem::Fn(it) => is_called(&it.vis, &it.sig.ident),
                _ => true,
            });
            !it.items.is_empty()
        }
        Item::Mod(it) => it.content.as_mut().is_some_and(|(_, inner)| {
            retain(inner, Some(&it.ident), usage);
            !inner.is_empty()
        }),
        _ => true,
    });
}

pub fn type_name(of: &Type) -> Option<&Ident> {
    if let Type::Path(of) = of { of.path.segments.last().map(|last| &last.ident) } else { None }
}

/// An import is no use of a name.
fn add_mentions(item: &Item, mentions: &mut Mentions) {
    match item {
        Item::Use(_) => {}
        Item::Mod(module) => {
            let inner = module.content.iter().flat_map(|(_, inner)| inner);
            inner.for_each(|item| add_mentions(item, mentions))
        }
        _ => add_names(item.to_token_stream(), mentions),
    }
}

fn add_names(tokens: TokenStream, mentions: &mut Mentions) {
    let mut before = String::new();
    for token in tokens {
        match (&token, &before[..]) {
            (TokenTree::Group(group), _) => add_names(group.stream(), mentions),
            (TokenTree::Ident(_), "fn") => {}
            (TokenTree::Ident(name), sign) => {
                mentions.free.extend((sign != ".").then(|| name.clone()));
                mentions.members.extend(matches!(sign, "." | "::").then(|| name.clone()));
                mentions.qualified.extend((sign == "::").then(|| name.clone()));
            }
            _ => {}
        }
        before = match token {
            TokenTree::Punct(sign) if sign.spacing() == Spacing::Joint => format!("{sign} "),
            TokenTree::Punct(sign) if let Some(first) = before.strip_suffix(' ') => {
                format!("{first}{sign}")
            }
            TokenTree::Group(_) | TokenTree::Literal(_) => String::new(),
            _ => token.to_string(),
        };
    }
}

/// Puts imports first, and drops those that their module does not name. So a trait must not be imported for its methods.
fn drop_imports(items: &mut Vec<Item>) {
    let mut own = Mentions::default();
    for item in items.iter_mut() {
        match item {
            Item::Mod(module) => module.content.iter_mut().for_each(|it| drop_imports(&mut it.1)),
            _ => add_mentions(item, &mut own),
        }
    }
    items.sort_by_key(|item| !matches!(item, Item::Use(_)));
    items.retain_mut(|item| match item {
        Item::Use(import) => retain_imported(&mut import.tree, &mut own.free),
        _ => true,
    });
}

/// Whether any of it is left. A name is imported once, however many runtime files ask for it.
fn retain_imported(tree: &mut UseTree, wanted: &mut FxHashSet<Ident>) -> bool {
    match tree {
        UseTree::Path(path) => retain_imported(&mut path.tree, wanted),
        UseTree::Name(name) => wanted.remove(&name.ident),
        UseTree::Rename(name) => wanted.remove(&name.rename),
        UseTree::Glob(_) => true,
        UseTree::Group(group) => {
            let members = std::mem::take(&mut group.items).into_iter();
            let kept = |mut member| retain_imported(&mut member, wanted).then_some(member);
            group.items = members.filter_map(kept).collect();
            !group.items.is_empty()
        }
    }
}
