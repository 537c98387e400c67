<?php

declare(strict_types=1);

namespace Tenter;

use Tenter\Internal\Hooks;

/**
 * Makes a function a hook of this module. It changes the context or throws, and returns nothing.
 *
 * @param callable(Context<mixed, mixed>): void $function
 */
function hook(string $name, callable $function): void
{
    Hooks::add($name, $function(...));
}
