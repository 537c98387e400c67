<?php

declare(strict_types=1);

namespace Tenter\Internal;

/** @internal The host's operations, as interpreters/bridge/bridge.h lists them. */
interface Host
{
    /**
     * @return list<string>
     * @throws \Tenter\Exception
     */
    public function call(string $operation, string ...$arguments): array;
}
