using System.Net.Sockets;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.UrlGet;

/// <summary>urlget, httpget, ftpget and ftpput: one program, whose name decides what its arguments mean.</summary>
internal sealed class UrlGetProgram(Process process, UrlGetRequest request, CancellationToken cancellation)
{
    private const int Failed = 255,
        Block = 256 * 1024;
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(2);

    private Url Url => request.Url;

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
            process.Error.WriteLine($"Usage: {UrlGetRequest.UsageOf(name)}");
        }
        catch (Exception error) when (error is IOException or FormatException or OperationCanceledException)
        {
            var reason = error switch
            {
                NetworkException => $"{request!.Url.Host}: {error.Message}",
                FileSystemException => $"{request!.Source}: {error.Message}",
                OperationCanceledException => "Interrupted",
                _ => error.Message,
            };
            process.Error.WriteLine($"{name}: {Process.Printable(reason)}");
        }
        return Failed;
    }

    private Task RunAsync() =>
        Url.Scheme switch
        {
            "http" => new HttpFetch(process.Host, Timeout)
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
        using var server = await PeerConnection.OpenAsync(
            process.Host,
            Url.Host,
            Url.Port!.Value,
            AddressFamily.Unspecified,
            Timeout,
            cancellation
        );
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
        if (path.IsListing || path.Type == 'a')
            await CopyLinesAsync(transfer.Data);
        else
            await transfer.Data.CopyToAsync(process.Output, long.MaxValue, cancellation);
        await transfer.FinishAsync(cancellation);
        await client.QuitAsync();
    }

    private async Task CopyLinesAsync(PeerConnection data)
    {
        var (decoder, block, lines) = (new Ftp.AsciiDecoder(), new byte[Block], new System.Buffers.ArrayBufferWriter<byte>());
        for (var count = -1; count != 0; lines.ResetWrittenCount())
        {
            decoder.Convert(block.AsSpan(0, count = await data.ReadAsync(block, cancellation)), lines);
            if (count == 0)
                decoder.Finish(lines);
            process.Output.Write(lines.WrittenSpan);
        }
    }

    private async Task StoreAsync(FtpPath path, string source)
    {
        if (path.Name == "")
            throw new FormatException("the path must end in the name of a file");
        // Before the server hears of it, so that a missing file replaces nothing.
        await using var file = source == "-" ? null : process.Host.Files.OpenRead(UnixPath.Resolve(process.Directory, source));
        using var client = await ConnectAsync();
        await EnterAsync(client, path);
        using var transfer = await DataTransfer.StartAsync(client, $"STOR {path.Name}", 0, "Cannot open destination file", cancellation);
        var block = new byte[Block];
        while ((file ?? process.Input).Read(block) is > 0 and var count)
            await transfer.WriteAsync(block.AsMemory(0, count), cancellation);
        await transfer.FinishAsync(cancellation);
        await client.QuitAsync();
    }

    private Task<FtpClient> ConnectAsync() =>
        FtpClient.ConnectAsync(process.Host, Url.Host, Url.Port ?? FtpClient.DefaultPort, AddressFamily.Unspecified, Timeout, cancellation);

    private async Task EnterAsync(FtpClient client, FtpPath path)
    {
        await client.LogInAsync(Url.User, Url.Password, cancellation);
        await path.EnterAsync(client, mayCreate: request.Source is not null, cancellation);
        await client.RequireAsync(path.IsListing || path.Type == 'a' ? "TYPE A" : "TYPE I", "Cannot set the type", cancellation);
    }
}
