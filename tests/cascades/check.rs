//! What `tenter check` says of `on_delete`.

mod once {
    use super::super::*;

    #[track_caller]
    fn assert_says(posts: String, comments: String, code: i32, part: &str) {
        let output = app([posts, comments]).run(&["check"]);
        assert_has(&(output.stdout + &output.stderr), part);
        assert_eq!(output.code, code, "{part}");
    }

    #[test]
    fn an_on_delete_that_cannot_be_carried_out_is_an_error() {
        let posts = table("posts", "token: { type: uuid }");
        for (field, part) in [
            ("type: integer, on_delete: cascade", "has no `ref`"),
            (
                "type: array, items: { type: integer, ref: posts.id }, on_delete: cascade",
                "has no `ref`",
            ),
            ("type: integer, ref: posts.id, required: true, on_delete: set_null", "cannot be null"),
            ("type: integer, ref: posts.id, on_delete: nullify", "set_null"),
            (
                "type: uuid, ref: posts.token, on_delete: cascade",
                "neither a whole key nor `unique`",
            ),
        ] {
            assert_says(posts.clone(), table("comments", &format!("post: {{ {field} }}")), 1, part);
        }

        let tenanted = table("comments", &link("post", "posts", "set_null")) + "tenant_key: post";
        assert_says(posts, tenanted.replace("auth: public", "auth: [member]"), 1, "tenant key");
    }

    #[test]
    fn a_soft_delete_that_would_leave_children_behind_is_a_warning() {
        let posts = || softly(table("posts", ""));
        let comments = table("comments", &link("post", "posts", "cascade"));
        let unsaid = comments.replace(", on_delete: cascade", "");

        assert_says(posts(), unsaid, 0, "say what should happen with `on_delete`");
        assert_says(posts(), comments.clone(), 0, "`comments` has no `soft_delete`");
        assert_eq!(app([posts(), softly(comments)]).run(&["check"]).stderr, "");
    }
}
