<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
  <networkStructure>
    <nodes coordinatesType="geographical">
      <node id="Lisbon"><coordinates><x>-9.14</x><y>38.72</y></coordinates></node>
      <node id="Porto"><coordinates><x>-8.61</x><y>41.15</y></coordinates></node>
      <node id="Madrid"><coordinates><x>-3.70</x><y>40.42</y></coordinates></node>
      <node id="Seville"><coordinates><x>-5.99</x><y>37.39</y></coordinates></node>
      <node id="Bilbao"><coordinates><x>-2.93</x><y>43.26</y></coordinates></node>
      <node id="Barcelona"><coordinates><x>2.17</x><y>41.39</y></coordinates></node>
    </nodes>
    <links>
      <link id="L1">
        <source>Lisbon</source>
        <target>Porto</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L2">
        <source>Lisbon</source>
        <target>Seville</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L3">
        <source>Porto</source>
        <target>Madrid</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L4">
        <source>Porto</source>
        <target>Bilbao</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L5">
        <source>Madrid</source>
        <target>Seville</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L6">
        <source>Madrid</source>
        <target>Bilbao</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L7">
        <source>Madrid</source>
        <target>Barcelona</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L8">
        <source>Madrid</source>
        <target>Barcelona</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
      <link id="L9">
        <source>Bilbao</source>
        <target>Barcelona</target>
        <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
      </link>
    </links>
  </networkStructure>
</network>
