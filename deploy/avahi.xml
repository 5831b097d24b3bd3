<?xml version="1.0"?>
<!DOCTYPE service-group SYSTEM "avahi-service.dtd">
<!-- Lists the node's page on the local network. Keep the port the same as `listen` under [web]. -->
<service-group>
  <name replace-wildcards="yes">pixelbridge on %h</name>
  <service>
    <type>_http._tcp</type>
    <port>8080</port>
    <txt-record>path=/</txt-record>
  </service>
</service-group>
