<?php

declare(strict_types=1);

use Tenter\Context;
use Tenter\Unauthorized;
use Tenter\Validation;

use function Tenter\hook;

// Before a user is stored. The password itself is transient.
hook('sign_up', function (Context $ctx): void {
    if (isset($ctx->input['password'])) {
        $ctx->input['password_hash'] = $ctx->hashPassword($ctx->input['password']);
    }
});

hook('log_in', function (Context $ctx): void {
    $user = $ctx->records('users')->find(filter: ['email' => $ctx->input['email']], limit: 1)[0] ?? null;

    // With no user this takes as long, so the time does not tell who has an account.
    if (!$ctx->verifyPassword($ctx->input['password'], $user['password_hash'] ?? null)) {
        throw new Unauthorized('Wrong email or password');
    }

    $ctx->data = ['token' => $ctx->signToken(['sub' => $user['id'], 'role' => 'member'], seconds: 24 * 60 * 60)];
});

hook('change_password', function (Context $ctx): void {
    $users = $ctx->records('users');
    $user = $users->get($ctx->user->id);
    if (!$ctx->verifyPassword($ctx->input['current_password'], $user['password_hash'])) {
        throw Validation::field('current_password', 'invalid', 'is wrong');
    }

    $users->update($user['id'], ['password_hash' => $ctx->hashPassword($ctx->input['new_password'])]);
});
