<?php

declare(strict_types=1);

namespace Tests;

use PHPUnit\Framework\TestCase;
use Tenter\Testing\FakeContext;
use Tenter\Validation;

final class HooksTest extends TestCase
{
    public function testATitleIsTidiedAndGivesTheSlug(): void
    {
        $ctx = new FakeContext(input: ['title' => ' Buy  Tea ']);
        $ctx->run('prepare');
        $this->assertSame(['title' => 'Buy Tea', 'slug' => 'buy-tea'], $ctx->input->toArray());
    }

    public function testABlankTitleIsRefused(): void
    {
        $ctx = new FakeContext(input: ['title' => ' ']);
        $this->expectException(Validation::class);
        $ctx->run('prepare');
    }

    public function testANoteIsDescribedByItsWordCount(): void
    {
        $ctx = new FakeContext(data: ['title' => 'Buy more tea']);
        $ctx->run('describe');
        $this->assertSame(3, $ctx->responseExtras['words']);
    }
}
