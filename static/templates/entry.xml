  <entry>
    <id>{{origin}}/d/{{id}}</id>
    <title>{{title}}</title>
    <author><name>{{author}}{{^author}}Anonymous{{/author}}</name></author>
    <published>{{created}}</published>
    <updated>{{updated}}</updated>
    <link href="{{origin}}/d/{{id}}"/>
    <content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><img src="{{origin}}{{poster}}" alt=""/><p>{{size}} bytes of {{language}}</p></div></content>
  </entry>
