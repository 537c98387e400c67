# frozen_string_literal: true

module Tenter
  module Runtime
    # Loads a program, and what Ruby would otherwise load at its first use, when there are no files.
    class Library
      # Beside the source, or in the app's root. The last two are where Bundler installs.
      FOLDERS = ["lib", "vendor/*/lib", "vendor/gems/*/lib", "{vendor/,}bundle/ruby/*/gems/*/lib",
                 "{vendor/,}bundle/ruby/*/bundler/gems/*/lib"].freeze

      # What core methods require when they are called, by the words that show that they may be.
      ON_DEMAND = {
        /\bunicode_normalize/ => "unicode_normalize/normalize",
        /\bpp\b|\bpretty_inspect\b/ => "pp"
      }.freeze

      DIGESTS = %w[digest/md5 digest/rmd160 digest/sha1 digest/sha2].freeze

      def initialize(root, source)
        @root = root
        @source = source
      end

      # `loaded` gives the paths of the app's files that have been loaded so far.
      def load_program(loaded)
        extend_load_path
        require @source

        load_autoloads
        load_on_demand(loaded.call.grep(/\.rb\z/))
      end

      private

      def extend_load_path
        folder = File.dirname(@source)
        libraries = [folder, @root].uniq.flat_map do |base|
          Dir.glob(FOLDERS, base:).map { |library| File.join(base, library) }
        end
        $LOAD_PATH.unshift(folder, *libraries)

        # That has done all that Bundler would.
        $LOADED_FEATURES << "bundler/setup.rb"
      end

      # A file that is autoloaded may declare more.
      def load_autoloads
        tried = []
        until (pending = autoloads - tried).empty?
          pending.each { |owner, name| load_constant(owner, name) }
          tried.concat(pending)
        end
      end

      def autoloads
        constants = Module.instance_method(:constants)
        ObjectSpace.each_object(Module).flat_map do |owner|
          names = constants.bind_call(owner, false).select { |name| app_autoload?(owner, name) }
          names.map { |name| [owner, name] }
        end
      end

      def app_autoload?(owner, name)
        owner.autoload?(name, false) && owner.const_source_location(name, false)&.first&.start_with?("#{@root}/")
      end

      # Gems declare adapters for libraries that may be absent. A hook that uses one gets the error.
      def load_constant(owner, name)
        owner.const_get(name, false)
      rescue LoadError, NameError
        nil
      end

      def load_on_demand(paths)
        texts = paths.select { |path| File.file?(path) }.map { |path| File.binread(path) }
        ON_DEMAND.each { |words, feature| require feature if texts.any?(words) }

        DIGESTS.each { |feature| require feature } if defined?(::Digest)
      end
    end
  end
end
