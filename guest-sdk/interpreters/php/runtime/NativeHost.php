<?php

declare(strict_types=1);

namespace Tenter\Engine;

use Tenter\Internal\Host;

final class NativeHost implements Host
{
    public function call(string $operation, string ...$arguments): array
    {
        return \Tenter\Engine\call($operation, ...$arguments);
    }
}
