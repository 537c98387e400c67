<?php

/** What the engine calls. It defines `call` and `syntax_column` itself. */

declare(strict_types=1);

namespace Tenter\Engine;

use Tenter\Context;
use Tenter\Exception;
use Tenter\Internal\Errors;
use Tenter\Internal\Hooks;
use Tenter\Log;
use Throwable;

/** @return list<string> */
function list_hooks(): array
{
    return Hooks::names();
}

/** @return list<string>|null The hook's error, an empty list, or null to crash. */
function run_hook(string $name): ?array
{
    try {
        return run_for_error($name);
    } catch (Throwable $thrown) {
        Log::error(Report::of($thrown));
        return null;
    }
}

/** @return list<string> */
function run_for_error(string $name): array
{
    try {
        Hooks::run($name, new Context(new NativeHost()));
        return [];
    } catch (Throwable $thrown) {
        return Errors::toList(Exception::find($thrown) ?? throw $thrown);
    }
}

/** @param list<string> $error */
function raise(array $error): never
{
    throw Errors::fromList($error);
}
