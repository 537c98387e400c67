//! Sources as editors on Windows save them.

use super::*;

/// Each hook raises `boom` on line 4 if that is the email, and otherwise puts `crème` before it.
const JAVASCRIPT: &str = "// A comment.
export function before(ctx) {
  const { email } = ctx.input;
  if (email === 'boom') throw new Error('boom');
  ctx.input.email = 'crème ' + email;
}";

const PYTHON: &str = "from tenter_sdk import hook  # A comment.
@hook
def before(ctx):
    if ctx.input['email'] == 'boom': raise ValueError('boom')
    ctx.input['email'] = 'crème ' + ctx.input['email']";

const RUBY: &str = "# A comment.
Tenter.hook :before do |ctx|
  email = ctx.input['email']
  raise 'boom' if email == 'boom'
  ctx.input['email'] = 'crème ' + email
end";

const PHP: &str = "<?php // A comment.
Tenter\\hook('before', function ($ctx) {
    $email = $ctx->input['email'];
    if ($email === 'boom') throw new Exception('boom');
    $ctx->input['email'] = 'crème ' . $email;
});";

const LUA: &str = "-- A comment.
return { before = function(ctx)
  local email = ctx.input.email
  if email == 'boom' then error('boom') end
  ctx.input.email = 'crème ' .. email
end }";

/// A source's name, its text, and how its language names line 4.
const SOURCES: [(&str, &str, &str); 6] = [
    ("main.js", JAVASCRIPT, "main.js:4"),
    ("main.ts", JAVASCRIPT, "main.ts:4"),
    ("main.py", PYTHON, "main.py\", line 4"),
    ("main.rb", RUBY, "main.rb:4"),
    ("main.php", PHP, "main.php:4"),
    ("main.lua", LUA, "main.lua:4"),
];

mod once {
    use super::*;

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn a_byte_order_mark_and_crlf_change_neither_the_answer_nor_the_line_of_a_fault() {
        for (source, text, place) in SOURCES {
            let app = people(source, &format!("\u{feff}{}", text.replace('\n', "\r\n")));
            app.stdout(&["build"]);

            let server = app.serve();
            assert_eq!(stored(&server, "kim"), "crème kim", "{source}");

            let cause = server.cause(&create(&server, "boom").error(500));
            assert_has(&cause.replace('\\', ""), place);
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn a_source_in_utf_16_is_refused_with_the_advice_to_save_it_as_utf_8() {
        let text = format!("\u{feff}{JAVASCRIPT}");
        let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();

        let refused = refusal(&people_with("main.js", "").file("main.js", bytes));
        assert_has(&refused, "main.js:1: warning: this is not UTF-8; save the file as UTF-8");
    }
}
