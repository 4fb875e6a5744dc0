//! An arrangement as it is written. `docs/layout.md` explains every field.

use crate::document::notation::{Entries, Expr, Name, schema};

schema! {
    pub struct Arrange {
        pub room: Vec<Expr>,
        pub sides: Entries<Expr> = default,
        pub doors: Entries<Door> = default,
        pub obstacles: Entries<Vec<Expr>> = default,
        pub places: Entries<Expr> = default,
        pub elements: Entries<Element>,
        pub groups: Entries<Group> = default,
        pub relations: Vec<Relation> = default,
    }

    pub struct Door {
        pub from: Expr,
        pub to: Expr,
        pub clear: Option<Expr>,
    }

    pub struct Element {
        pub like: Option<Name>,
        pub size: Option<Expr>,
        pub sizes: Option<Vec<Expr>>,
        pub outline: Option<Vec<Expr>>,
        pub height: Option<Expr>,
        pub sides: Option<Entries<Expr>>,
        pub points: Option<Entries<Expr>>,
        #[serde(rename = "use")]
        pub use_spaces: Option<Vec<UseSpace>>,
        pub colour: Option<Name>,
        pub turns: Option<Vec<Expr>>,
        pub at: Option<Expr>,
        pub turn: Option<Expr>,
    }

    pub enum UseSpace {
        Before { side: Expr, depth: Expr },
        Outline(Vec<Expr>),
    }

    pub struct Group {
        pub members: Entries<Member>,
        pub turns: Option<Vec<Expr>>,
    }

    pub struct Member {
        pub at: Option<Expr>,
        pub turn: Option<Expr>,
    }

    pub enum Relation {
        Adjacent { a: Name, side_a: Option<Expr>, b: Name, side_b: Option<Expr>, wish: Option<Expr> },
        Distance { a: Name, point_a: Option<Name>, b: Name, point_b: Option<Name>, limit: Expr, wish: Option<Expr> },
        Orient { a: Name, side_a: Option<Expr>, b: Name, side_b: Option<Expr>, wish: Option<Expr> },
        Sight {
            a: Name,
            point_a: Option<Name>,
            b: Name,
            point_b: Option<Name>,
            over: Option<Expr>,
            wish: Option<Expr>,
        },
        Access { a: Name, b: Name, width: Expr, wish: Option<Expr> },
    }
}
