# frozen_string_literal: true

require "fileutils"
require "minitest/autorun"
require "tmpdir"
require_relative "../runtime/inputs"
require_relative "../runtime/library"

class ProgramTest < Minitest::Test
  # Loads main.rb from an app with these files, and gives the inputs.
  def inputs_of(files)
    Dir.mktmpdir do |folder|
      root = File.realpath(folder)
      files.each do |name, text|
        FileUtils.mkdir_p(File.dirname("#{root}/#{name}"))
        File.write("#{root}/#{name}", text)
      end
      load_program(root).map { |path| path.delete_prefix("#{root}/") }
    end
  end

  def load_program(root)
    inputs = Tenter::Runtime::Inputs.new(root, "#{root}/main.rb")
    inputs.record { Tenter::Runtime::Library.new(root, "#{root}/main.rb").load_program(inputs.method(:paths)) }
    inputs.paths
  rescue LoadError => e
    inputs.add_culprit(e)
    inputs.paths
  end

  def test_vendored_gems_are_found
    gems = { "vendor/one/lib/one.rb" => "", "bundle/ruby/3.1.0/gems/two-1.0/lib/two.rb" => "" }

    assert_equal ["main.rb", *gems.keys], inputs_of(gems.merge("main.rb" => "require 'one'; require 'two'"))
  end

  def test_what_is_autoloaded_is_loaded_at_once
    files = { "main.rb" => "module Lazy; autoload :Part, 'part'; end", "part.rb" => "Lazy::Part = 1" }

    assert_equal files.keys, inputs_of(files)
  end

  def test_a_file_that_is_read_is_an_input_and_a_test_is_not
    files = { "main.rb" => "File.read(File.join(__dir__, 'words.txt'))", "words.txt" => "", "main_test.rb" => "" }

    assert_equal %w[main.rb words.txt], inputs_of(files)
  end

  def test_a_file_that_is_yet_to_be_made_is_an_input
    assert_equal %w[main.rb later.rb], inputs_of("main.rb" => "require_relative 'later'")
  end
end
