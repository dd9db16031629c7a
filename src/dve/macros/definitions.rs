//! The definitions of each name, and whether the file uses it as a macro.

use rustc_hash::FxHashMap;

pub struct Definitions<D>(FxHashMap<String, Entry<D>>);

struct Entry<D> {
    /// The last one counts.
    stack: Vec<D>,
    is_used: bool,
}

impl<D> Definitions<D> {
    /// Those from before the file is read. Of two with the same name, the later counts.
    pub fn new<'a>(provided: impl Iterator<Item = (&'a str, D)>) -> Self {
        let entry = |definition| Entry { stack: vec![definition], is_used: false };
        Self(provided.map(|(name, definition)| (name.to_owned(), entry(definition))).collect())
    }

    pub fn get(&self, name: &str) -> Option<&D> {
        self.0.get(name)?.stack.last()
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|entry| entry.is_used)
    }

    /// The stack of a name's definitions. To ask for it is to use the name as a macro.
    pub fn stack(&mut self, name: &str) -> &mut Vec<D> {
        if !self.0.contains_key(name) {
            self.0.insert(name.to_owned(), Entry { stack: Vec::new(), is_used: false });
        }
        let entry = self.0.get_mut(name).expect("it has just been entered");
        entry.is_used = true;
        &mut entry.stack
    }

    /// Replaces the definition that counts.
    pub fn define(&mut self, name: &str, definition: D) {
        let stack = self.stack(name);
        stack.pop();
        stack.push(definition);
    }

    /// Each name that the file has used, with the definition that counts now.
    pub fn into_used(self) -> impl Iterator<Item = (String, Option<D>)> {
        let used = self.0.into_iter().filter(|(_, entry)| entry.is_used);
        used.map(|(name, mut entry)| (name, entry.stack.pop()))
    }
}
