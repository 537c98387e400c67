<?php

declare(strict_types=1);

namespace Tenter;

use JsonSerializable;

/** The caller. */
final class User implements JsonSerializable
{
    /** @param string $role The first of the caller's roles, or empty if there are none. */
    public function __construct(
        public readonly string $id,
        public readonly string $role = '',
        public readonly ?string $tenantId = null,
    ) {
    }

    /** @return array{id: string, role: string, tenant_id: string|null} */
    public function jsonSerialize(): array
    {
        return ['id' => $this->id, 'role' => $this->role, 'tenant_id' => $this->tenantId];
    }
}
