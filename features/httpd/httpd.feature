@httpd @in-process @rfc9110:15 @must
Feature: httpd
  It answers one GET or HEAD on each connection, from the files below its root.

  Background:
    Given the remote file "dir/index.html" holds "<p>Hello"
    And the remote file "a.PNG" holds "picture"
    And our httpd is running

  @id:httpd.get @elks:httpd
  Scenario: A directory stands for its index.html
    When I send port 80 the bytes "GET /dir/?query HTTP/1.0\r\n\r\n"
    Then the output matches /^HTTP\/1.1 200 OK\r\n(?s).*Content-Type: text\/html\r\nContent-Length: 8\r\n.*\r\n\r\n<p>Hello\z/

  @id:httpd.head @rfc9110:9.3.2
  Scenario: HEAD gives the type and the length, and no body
    When I send port 80 the bytes "HEAD http://elks/a.PNG HTTP/1.1\r\nHost: elks\r\n\r\n"
    Then the output matches /^HTTP\/1.1 200 (?s).*image\/png\r\nContent-Length: 7\r\n.*\r\n\r\n\z/

  @id:httpd.redirect
  Scenario: A directory without its slash is redirected, and never to another host
    When I send port 80 the bytes "GET //dir HTTP/1.0\r\n\r\n"
    Then the output matches /^HTTP\/1.1 301 (?s).*Location: \/dir\/\r\n/

  @id:httpd.status
  Scenario Outline: A request that cannot be served gets <status> (<case>)
    When I send port 80 the bytes "<request>\r\n\r\n"
    Then the output matches /^HTTP\/1.1 <status> /

    Examples:
      | case     | request                | status |
      | missing  | GET /b HTTP/1.0        | 404    |
      | no-index | GET / HTTP/1.0         | 404    |
      | garbage  | hello                  | 400    |
      | no-host  | GET /a.PNG HTTP/1.1    | 400    |
      | method   | POST /a.PNG HTTP/1.0   | 405    |
      | unknown  | BREW /a.PNG HTTP/1.0   | 501    |
      | version  | GET /a.PNG HTTP/2.0    | 505    |
      | huge     | GET /{9000*x} HTTP/1.0 | 431    |

  @id:httpd.idle
  Scenario: A request that never ends is given up
    When I send port 80 the bytes "GET /a.PNG HTTP/1.0\r\n"
    Then the output matches /^HTTP\/1.1 408 /
