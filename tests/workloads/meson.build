foreach name : ['cgroups', 'disturbance', 'keys', 'placement', 'spans']
  test(name, executable(name, name + '.c', dependencies: [cmocka, driver]), suite: 'workloads')
endforeach
