<?php

declare(strict_types=1);

use Tenter\Context;
use Tenter\Validation;

use function Tenter\hook;

// Before a note is stored: tidies its title, and gives it a slug.
hook('prepare', function (Context $ctx): void {
    $title = $ctx->input['title'];
    if ($title === null) {
        return;
    }

    $words = preg_split('/\s+/u', $title, flags: PREG_SPLIT_NO_EMPTY);
    if ($words === []) {
        throw Validation::field('title', 'blank', 'must not be blank');
    }

    $ctx->input['title'] = implode(' ', $words);
    $ctx->input['slug'] = mb_strtolower(implode('-', $words));
});

// After a note is read: adds a member to the response.
hook('describe', function (Context $ctx): void {
    $ctx->responseExtras['words'] = preg_match_all('/\S+/u', $ctx->data['title']);
});
