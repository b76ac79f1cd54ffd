checker = declare_dependency(
  link_with: static_library(
    'checker',
    'checking_build.c', 'checks.c', 'conflicts.c', 'execution.c', 'fiber.c', 'heap.c', 'history.c',
    'isolation.c', 'linearize.c', 'map_judge.c', 'map_model.c', 'map_scenarios.c',
    'order_judge.c', 'order_model.c', 'order_scenarios.c',
    'pool_judge.c', 'pool_model.c', 'pool_scenarios.c',
    'real_threads.c', 'scenario.c', 'scheduler.c', 'search.c', 'shrink.c', 'timeline.c',
    # The coroutines' switch cannot keep a hardware shadow stack in step.
    c_args: cc.get_supported_arguments('-fcf-protection=none'),
    dependencies: [plugin_host, dependency('glib-2.0'), threads],
  ),
  dependencies: [plugin_host, dependency('glib-2.0'), threads],
)

# A checking build takes ThreadSanitizer's instrumentation, but no sanitizer's runtime, whichever
# the rest of the project is built with.
uninstrumented = ['-fno-sanitize=all', '-fno-lto']
checking_flags = uninstrumented + ['-fsanitize=thread', '-g', '-U_FORTIFY_SOURCE']
checking_runtime = declare_dependency(
  compile_args: checking_flags,
  link_args: uninstrumented,
  include_directories: structure_includes,
  link_whole: static_library('shim', 'shim.c', c_args: uninstrumented),
  link_with: static_library(
    'checking_support', support_sources,
    c_args: checking_flags, include_directories: structure_includes, gnu_symbol_visibility: 'hidden',
  ),
)

plugins_to_check = []
foreach structure : structures
  plugins_to_check += plugins[structure[0]]
  plugins_to_check += shared_module(
    structure[0] + '.check', structure[1],
    name_prefix: '', c_args: structure[2], dependencies: checking_runtime,
    install: true, install_dir: get_option('libdir') / 'contend' / 'check',
  )
endforeach
foreach name, plugin : peer_plugins
  plugins_to_check += plugin
endforeach
install_data('shim.c', 'probe.h', install_dir: get_option('datadir') / 'contend' / 'check')
