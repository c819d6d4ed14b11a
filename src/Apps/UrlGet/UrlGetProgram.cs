using Conformance.Apps.Ftp;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Apps.Tls;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.UrlGet;

/// <summary>urlget, httpget, ftpget and ftpput: one program, whose name decides what its arguments mean.</summary>
internal sealed class UrlGetProgram(Process process, UrlGetRequest request, CancellationToken cancellation)
{
    private const int Failed = 255;

    private Url Url => request.Url;

    private Caller Caller => new(process.Host, Caller.DefaultTimeout);

    /// <summary>Returns the exit status.</summary>
    public static async Task<int> RunAsync(string name, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        UrlGetRequest? request = null;
        try
        {
            request = UrlGetRequest.Parse(name, arguments);
            if (request is not null)
            {
                await new UrlGetProgram(process, request, cancellation).RunAsync();
                return 0;
            }
            process.Complain($"Usage: {UrlGetManuals.Of(name).Usage}");
        }
        catch (Exception error) when (error is IOException or FormatException or OperationCanceledException)
        {
            var reason = error switch
            {
                NetworkException => $"{request!.Url.Host}: {error.Message}",
                FileSystemException => $"{request!.Source ?? "standard output"}: {error.Message}",
                OperationCanceledException => "Interrupted",
                _ => error.Message,
            };
            process.Complain($"{name}: {reason}");
        }
        return Failed;
    }

    private Task RunAsync() =>
        Url.Scheme switch
        {
            "http" => new HttpFetch(Caller)
            {
                ShowsHeader = request.Has('h'),
                DiscardsBody = request.Has('d'),
                Posts = request.Has('p'),
            }.RunAsync(Url, process.Output, cancellation),
            "tcp" => FetchRawAsync(),
            _ => request.Source is null ? FetchAsync(request.Path!) : StoreAsync(request.Path!, request.Source),
        };

    private async Task FetchRawAsync()
    {
        var name = Url.Unescape(Url.Path is ['/', .. var rest] ? rest : "");
        if (name.AsSpan().ContainsAny('\r', '\n'))
            throw new FormatException("a name cannot hold CR or LF");
        using var server = await Caller.OpenAsync(Url.Host, Url.Port!.Value, cancellation);
        await server.WriteAsync($"{name}\n", cancellation);
        await server.CopyToAsync(process.Output, long.MaxValue, cancellation);
    }

    private async Task FetchAsync(FtpPath path)
    {
        using var client = await ConnectAsync();
        await EnterAsync(client, path);
        var command = !path.IsListing
            ? $"RETR {path.Name}"
            : (request.Has('v') ? "LIST" : "NLST") + (path.Name == "" ? "" : $" {path.Name}");
        using var transfer = await DataTransfer.StartAsync(client, command, 0, "Cannot open remote file", cancellation);
        await transfer.ReceiveAsync(process.Output, path.IsListing || path.Type == 'a' ? new AsciiDecoder() : null, null, cancellation);
        await transfer.FinishAsync(cancellation);
        await client.QuitAsync();
    }

    private async Task StoreAsync(FtpPath path, string source)
    {
        if (path.Name == "")
            throw new FormatException("the path must end in the name of a file");
        // Before the server hears of it, so that a missing file replaces nothing.
        await using var file = source == "-" ? null : process.Files.OpenRead(process.PathOf(source));
        using var client = await ConnectAsync();
        await EnterAsync(client, path);
        using var transfer = await DataTransfer.StartAsync(client, $"STOR {path.Name}", 0, "Cannot open destination file", cancellation);
        await transfer.SendAsync(file ?? process.Input, null, null, cancellation);
        await transfer.FinishAsync(cancellation);
        await client.QuitAsync();
    }

    private async Task<FtpClient> ConnectAsync()
    {
        var security = FtpSchemes.SecurityOf(Url.Scheme) ?? TlsMode.None;
        var roots = security == TlsMode.None ? null : TrustedRoots.Of(process, request.RootsFile);
        var client = await FtpClient.ConnectAsync(Caller, Url.Host, Url.Port ?? FtpSchemes.PortOf(security), cancellation);
        if (roots is not null)
            client.Protect(security, Url.Host, roots);
        return client;
    }

    private async Task EnterAsync(FtpClient client, FtpPath path)
    {
        await client.LogInAsync(Url.User, Url.Password, cancellation);
        await path.EnterAsync(client, mayCreate: request.Source is not null, cancellation);
        await client.RequireAsync(path.IsListing || path.Type == 'a' ? "TYPE A" : "TYPE I", "Cannot set the type", cancellation);
    }
}
