//! What `tenter check` says about paths.

mod once {
    use crate::support::*;

    const POSTS: &str = "resource: posts
version: 1
schema:
  id:        { type: integer, primary: true, generated: true }
  parent_id: { type: integer, ref: posts.id }
  slug:      { type: string, unique: true }
  title:     { type: string }
  pin:       { type: string, unique: true, sensitive: true }
  extra:     { type: json }
relations:
  parent:   { resource: posts, type: belongs_to, key: parent_id }
  children: { resource: posts, type: has_many, foreign_key: parent_id }
endpoints:
  create: { auth: public }
";

    fn with(name: &str, keys: &str) -> App {
        App::new().resource(format!("{POSTS}  {name}: {{ auth: public, {keys} }}"))
    }

    #[track_caller]
    fn assert_refused(app: &App, reason: &str) {
        let output = app.run(&["check"]);
        assert_eq!(output.code, 1, "{reason}: {}", output.stderr);
        assert_has(&output.stdout, reason);
    }

    #[test]
    fn a_key_with_more_fields_than_a_route_can_hold_is_refused() {
        let keyed = |count: usize| {
            let field = |n| format!("k{n}: {{ type: integer, primary: true, required: true }}\n");
            App::new().resource(resource("wide", &(0..count).map(field).collect::<String>()))
        };

        assert_eq!(keyed(25).stdout(&["check"]), "no faults");
        assert_refused(&keyed(26), "more than 25 parameters");
    }

    #[test]
    fn a_filter_through_a_relation_names_the_resource_that_is_missing() {
        let list = "  list: { auth: public, filters: [parent.slug] }";
        let yaml = POSTS.replace("posts, type: belongs_to", "authors, type: belongs_to") + list;

        assert_refused(
            &App::new().resource(yaml),
            "`authors` is not a resource of this app, so no filter",
        );
    }

    #[test]
    fn a_path_that_cannot_mean_what_it_says_is_refused() {
        let no_row = "or a `unique` field";
        let no_field = "is not a stored field that a path can hold";
        let no_parent = "is not a `belongs_to` relation and a field";

        for (name, keys, reason) in [
            ("get", "path: /posts/:title", no_row),
            ("get", "path: /posts/:pin", no_row),
            ("delete", "path: /posts/:parent_id", no_row),
            ("list", "path: /posts/:id", no_row),
            ("list", "path: /:title/:title", "each with its own name"),
            ("list", "params: { slug: slug }", "the path has no parameter `:slug`"),
            ("list", "path: /:a, params: { a: nothing }", no_field),
            ("list", "path: /:a, params: { a: pin }", no_field),
            ("list", "path: /:a, params: { a: extra }", no_field),
            ("list", "path: /:a, params: { a: children.slug }", no_parent),
            ("list", "path: /:a, params: { a: parent.pin }", no_parent),
            ("list", "path: /:a, params: { a: parent.parent.slug }", no_parent),
            ("list", "path: /:a, params: { a: parent.title }", "does not name one row of `posts`"),
            ("other", "action: upsert", "upsert"),
            ("other", "action: create", "TN011"),
            ("other", "action: list, handler: 'wasm:a.wasm'", "takes no `handler`"),
        ] {
            assert_refused(&with(name, keys), reason);
        }
    }

    #[test]
    fn a_parameter_that_holds_an_action_to_nothing_is_pointed_out() {
        for parameter in [":pin", ":parentId"] {
            let output = with("list", &format!("path: /posts/{parameter}/replies")).run(&["check"]);
            assert_has(&(output.stdout + &output.stderr), &format!("`{parameter}`"));
        }
    }

    #[test]
    fn a_prefix_must_be_a_plain_path() {
        for prefix in ["api", "/a//b", "/:tenant", "/{tenant}", "/a b", "/a?b", "/.."] {
            let app = App::new().resource(POSTS).config(format!("api: {{ prefix: '{prefix}' }}"));
            assert_eq!(app.run(&["check"]).code, 1, "{prefix}");
        }
    }

    #[test]
    fn two_versions_that_a_prefix_puts_on_one_path_are_refused() {
        let others = POSTS.replacen("posts\nversion: 1", "others\nversion: 2", 1);
        let app =
            App::new().resource(POSTS).resource(others.replace("public", "public, path: /posts"));

        app.stdout(&["check"]);
        assert_refused(&app.config("api: { prefix: /api }"), "TN011");
    }
}
