allocator = get_option('allocator')
if get_option('b_sanitize').contains('address') or get_option('b_sanitize').contains('thread')
  allocator = 'sanitizer'
endif
driver_sources += files(allocator + '.c')
if allocator == 'mimalloc'
  driver_dependencies += cc.find_library('mimalloc', has_headers: 'mimalloc.h')
endif
