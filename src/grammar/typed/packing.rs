//! What is left out of a typed grammar's edges so that they pack. No result depends on it.

use crate::fs::{Fs, Restrictor, Symbol, Value, Workspace};

#[derive(Debug)]
pub(crate) struct Packing {
    /// The first stage parses with only what this leaves.
    pub restrictor: Restrictor,
    /// The paths of the lists that rules only append to, such as the relations of a meaning.
    pub appended_lists: Vec<Vec<Symbol>>,
    /// The features of a list's item and of its rest.
    pub list_features: [Symbol; 2],
}

impl Packing {
    /// Leaves out the items of the appended lists.
    pub fn elide(&self, workspace: &mut Workspace, category: Value) {
        for path in &self.appended_lists {
            if let Some(list) = path.iter().try_fold(category, |value, &feature| workspace.node(value).feature(feature))
            {
                workspace.elide_list(list, self.list_features);
            }
        }
    }

    pub fn elided(&self, category: &Fs, workspace: &mut Workspace) -> Fs {
        workspace.clear();
        let root = workspace.load(category).root(0);
        self.elide(workspace, root);
        workspace.extract(&[root]).expect("leaving out adds no cycle").to_fs()
    }
}
