using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;

namespace Conformance.Apps.Http;

/// <summary>What httpd answers to a request. Whoever sends it disposes its body.</summary>
internal sealed record HttpResponse(string Status, string Type, Stream Body, params string[] Fields)
{
    public static HttpResponse Plain(string status, params string[] fields) =>
        new(status, "text/plain", new MemoryStream(Encoding.ASCII.GetBytes($"{status}\n")), fields);

    public static HttpResponse To(HttpHead request, IFileSystem files, string root)
    {
        if (request.Lines[0].Split(' ') is not [var method, var target, ['H', 'T', 'T', 'P', '/', var major, '.', var minor]])
            return Plain("400 Bad Request");
        if (major != '1')
            return Plain("505 HTTP Version Not Supported");
        if (method is "POST" or "PUT" or "DELETE" or "PATCH" or "OPTIONS" or "TRACE" or "CONNECT")
            return Plain("405 Method Not Allowed", "Allow: GET, HEAD");
        if (method is not ("GET" or "HEAD"))
            return Plain("501 Not Implemented");
        try
        {
            var path = (target.StartsWith('/') ? target : Url.Parse(target).Path).Split('?')[0];
            return minor != '0' && request["Host"] is null ? Plain("400 Bad Request") : For(Url.Unescape(path), files, root);
        }
        catch (FormatException)
        {
            return Plain("400 Bad Request");
        }
        catch (FileSystemException error)
        {
            return Plain(
                error.Error switch
                {
                    FileError.Denied => "403 Forbidden",
                    FileError.Other => "500 Internal Server Error",
                    _ => "404 Not Found",
                }
            );
        }
    }

    private static HttpResponse For(string asked, IFileSystem files, string root)
    {
        var inside = UnixPath.Resolve(UnixPath.Root, asked);
        var path = UnixPath.Resolve(root, inside[1..]);
        var wantsDirectory = asked is "" or [.., '/'];
        // Without the slash, the page's relative links would point beside the directory.
        if (!wantsDirectory && files.Find(path) is { IsDirectory: true })
        {
            return Plain(
                "301 Moved Permanently",
                $"Location: /{string.Concat(UnixPath.Names(inside).Select(name => $"{Uri.EscapeDataString(name)}/"))}"
            );
        }

        path = wantsDirectory ? UnixPath.Join(path, "index.html") : path;
        return StagedFile.IsTemporary(UnixPath.Name(path)) || files.Find(path) is not { IsDirectory: false } entry
            ? Plain("404 Not Found")
            : new HttpResponse("200 OK", TypeOf(path), files.OpenRead(path), $"Last-Modified: {entry.Modified:R}");
    }

    private static string TypeOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".html" or ".htm" => "text/html",
            ".css" => "text/css",
            ".js" => "text/javascript",
            ".json" => "application/json",
            ".pdf" => "application/pdf",
            ".jpg" or ".jpeg" => "image/jpeg",
            ".gif" => "image/gif",
            ".png" => "image/png",
            ".svg" => "image/svg+xml",
            ".vrml" or ".wrl" => "model/vrml",
            ".mid" or ".midi" => "audio/midi",
            ".gz" or ".zip" or ".tar" or ".bin" or ".img" => "application/octet-stream",
            _ => "text/plain",
        };
}
