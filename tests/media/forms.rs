//! Forms, as browsers send them.

use super::*;

const FIELDS: &str = "name: { type: string, required: true }
    bio: { type: string }
    email: { type: string, format: email }
    age: { type: integer }
    price: { type: decimal }
    size: { type: enum, values: [s, m] }
    agreed: { type: boolean, default: false }
    tags: { type: array, items: string }";
const KEYED: &str = "id: { type: integer, primary: true, required: true }";

fn taking_forms() -> String {
    things(FIELDS)
        .replace("create: { auth", "create: { accepts: [json, form], auth")
        .replace("update: { auth", "update: { accepts: [form], auth")
}

fn submit(client: &Client, form: &str) -> Call {
    client.call("POST", "/v1/things").bytes(FORM, form)
}

#[test]
fn a_form_is_read_as_the_types_of_its_fields() {
    let server = App::new().resource(taking_forms()).serve();
    let form = "name=Ren%C3%A9e+%26+Co%2B&bio=a%0D%0Ab=c&age=007&price=12345678901234567890.25\
                &size=m&agreed=on&tags%5B%5D=x&tags%5B%5D=12";

    let mut thing = submit(&server, form).data(201);
    thing.as_object_mut().unwrap().remove("id");
    let expected = json!({
        "name": "Renée & Co+", "bio": "a\r\nb=c", "email": null, "age": 7,
        "price": "12345678901234567890.25", "size": "m", "agreed": true, "tags": ["x", "12"],
    });
    assert_eq!(thing, expected);

    let with_charset = format!("{FORM};charset=UTF-8");
    let one_tag = server.call("POST", "/v1/things").bytes(&with_charset, "name=1&tags=x").data(201);
    assert_eq!((&one_tag["name"], &one_tag["tags"]), (&json!("1"), &json!(["x"])));
}

#[test]
fn a_box_is_ticked_in_any_usual_spelling_and_the_last_of_its_values_wins() {
    let server = App::new().resource(taking_forms()).serve();
    let agreed = |form: &str| submit(&server, &format!("name=a&{form}")).data(201)["agreed"].take();

    for form in ["agreed=on", "agreed=TRUE", "agreed=1", "agreed=yes", "agreed=0&agreed=1"] {
        assert_eq!(agreed(form), true, "{form}");
    }
    for form in ["", "agreed=", "agreed=off", "agreed=false", "agreed=no", "agreed=1&agreed=0"] {
        assert_eq!(agreed(form), false, "{form}");
    }
    assert_eq!(submit(&server, "name=a&agreed=maybe").invalid(), ["agreed:invalid_type"]);
}

#[test]
fn a_box_left_empty_is_absent_unless_empty_text_fits_it() {
    let server = App::new().resource(taking_forms()).serve();

    let thing = submit(&server, "name=a&bio=&email=&age=&price=&size=&tags=").data(201);
    assert_eq!(thing["bio"], "");
    for field in ["email", "age", "price", "size", "tags"] {
        assert_eq!(thing[field], Value::Null, "{field}");
    }
}

#[test]
fn a_bad_form_is_refused_and_stores_nothing() {
    let server = App::new().resource(taking_forms()).serve();

    assert_eq!(submit(&server, "").invalid(), ["name:required"]);
    assert_eq!(
        submit(&server, "name=a&age=1.5&why=1").invalid(),
        ["age:invalid_type", "why:unknown_field"]
    );
    submit(&server, "name=a&name=b").error(400);
    submit(&server, "name=Ren%E9e").error(400);
    submit(&server, "name=a%00b").error(422);
    assert!(server.all("/v1/things").is_empty());
}

#[test]
fn an_endpoint_takes_only_what_it_accepts() {
    let server = App::new().resource(taking_forms()).resource(resource("plain", KEYED)).serve();
    let thing = server.post("/v1/things", json!({"name": "a", "age": 1})).data(201);
    let update = server.call("PATCH", &at("things", &thing));

    let changed = update.clone().bytes(FORM, "bio=new").data(200);
    assert_eq!((&changed["bio"], &changed["age"]), (&json!("new"), &json!(1)));

    assert_has(update.json(json!({})).error(415)["message"].as_str().unwrap(), FORM);
    server.call("POST", "/v1/things").bytes("text/plain", "name=a").error(415);
    server.call("POST", "/v1/plain").bytes(FORM, "id=1").error(415);

    let document = server.get("/openapi.json").expect(200).body;
    let content = &document["paths"]["/v1/things"]["post"]["requestBody"]["content"];
    assert_eq!(Vec::from_iter(content.as_object().unwrap().keys()), ["application/json", FORM]);
}

#[test]
fn a_wrapped_form_names_its_fields_inside_the_wrapper_or_bare() {
    let server = App::new().resource(taking_forms() + "wrap: { input: thing }").serve();

    let thing =
        submit(&server, "thing%5Bname%5D=a&thing[tags][]=x&thing[tags][]=y&age=3").data(201);
    assert_eq!(
        (&thing["name"], &thing["tags"], &thing["age"]),
        (&json!("a"), &json!(["x", "y"]), &json!(3))
    );
    assert_eq!(submit(&server, "name=a&other[bio]=b").invalid(), ["other[bio]:unknown_field"]);
}

#[test]
fn a_handlers_form_is_typed_by_its_input_and_is_text_without_one() {
    let copy = json!([["copy", "/input", "/data/input"], ["copy", "/body/text", "/data/raw"]]);
    let declared =
        "input: { n: { type: integer, required: true }, on: { type: boolean, default: false } }";

    let server = acting(&format!("accepts: [form], {declared}")).serve();
    let seen = act(&server, copy.clone()).bytes(FORM, "n=%31").data(200);
    assert_eq!(seen, json!({"input": {"n": 1, "on": false}, "raw": "n=%31"}));
    assert_eq!(act(&server, copy.clone()).bytes(FORM, "").invalid(), ["n:required"]);

    let server = acting("accepts: [form]").serve();
    let seen = act(&server, copy).bytes(FORM, "n=1&t=a&t=b&flag").data(200);
    assert_eq!(seen["input"], json!({"n": "1", "t": ["a", "b"], "flag": ""}));
}

#[test]
fn a_ticked_box_beside_an_upload_is_true() {
    let upload = "create: { upload: { field: photo, storage: local }, auth";
    let yaml =
        things(&format!("{FIELDS}\nphoto: {{ type: file }}")).replace("create: { auth", upload);
    let server = App::new().resource(yaml).serve();
    let part = |(name, value)| {
        format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
    };
    let parts = [("name", "a"), ("agreed", "on"), ("age", ""), ("tags[]", "x")].map(part).concat();

    let call = server.call("POST", "/v1/things");
    let thing = call.bytes("multipart/form-data; boundary=cut", parts + "--cut--\r\n").data(201);
    assert_eq!(
        (&thing["agreed"], &thing["age"], &thing["tags"]),
        (&json!(true), &Value::Null, &json!(["x"]))
    );
}

#[test]
fn a_byte_order_mark_is_no_part_of_the_first_name() {
    let server = App::new().resource(taking_forms()).serve();
    assert_eq!(submit(&server, "\u{feff}name=a").data(201)["name"], "a");
}

#[test]
fn a_name_with_brackets_is_one_item_even_if_it_looks_like_a_list() {
    let server = App::new().resource(taking_forms()).serve();
    let tags = |form: &str| submit(&server, &format!("name=a&{form}")).data(201)["tags"].take();

    assert_eq!(tags(r#"tags[]=[]&tags[]=["a"]"#), json!(["[]", r#"["a"]"#]));
    assert_eq!(tags(r#"tags=["a","b"]"#), json!(["a", "b"]));
    assert_eq!(tags("tags=[draft"), json!(["[draft"]));
}

#[test]
fn a_json_field_refuses_an_array_or_object_that_is_broken_or_too_deep() {
    let yaml = taking_forms().replace("bio: { type: string }", "bio: { type: json }");
    let server = App::new().resource(yaml).config("limits: { body_depth: 4 }").serve();
    let with_bio = |text: &str| submit(&server, &format!("name=a&bio={text}"));

    assert_eq!(with_bio("[[1]]").data(201)["bio"], json!([[1]]));
    assert_eq!(with_bio("plain").data(201)["bio"], "plain");
    for text in [r#"{"a":1"#, "+[1,", "[[[[[1]]]]]"] {
        assert_has(with_bio(text).error(400)["message"].as_str().unwrap(), "invalid JSON in bio");
    }
}
