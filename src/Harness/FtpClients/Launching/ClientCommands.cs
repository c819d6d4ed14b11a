namespace Conformance.Harness.FtpClients.Launching;

/// <summary>The command lines that run a client, as the user or a preset gives them. Only the first is needed.</summary>
internal sealed record ClientCommands(string Get)
{
    // Each client is told not to try again, where it would, and not to read the user's own settings.
    private const string Curl = "curl -q -sS --globoff --cacert {cacert}";
    private const string Wget = "wget --no-config -nv --tries=1 --ca-certificate={cacert}";
    private const string Lftp =
        "lftp --norc -c 'set net:max-retries 1; set net:reconnect-interval-base 1; set xfer:clobber on; set ssl:ca-file {cacert};";

    private const string LftpTls = $"{Lftp} set ftp:ssl-force on;";

    public static IReadOnlyDictionary<string, ClientCommands> Presets { get; } = new SortedDictionary<string, ClientCommands>
    {
        ["curl"] = new($"{Curl} -o {{file}} {{url}}")
        {
            Put = $"{Curl} -T {{file}} {{url}}",
            List = $"{Curl} {{url}}",
            ResumeGet = $"{Curl} -C - -o {{file}} {{url}}",
            TlsGet = $"{Curl} --ssl-reqd -o {{file}} {{url}}",
            TlsPut = $"{Curl} --ssl-reqd -T {{file}} {{url}}",
        },
        ["wget"] = new($"{Wget} --no-glob {{url}}")
        {
            List = $"{Wget} -O - {{url}}",
            ResumeGet = $"{Wget} --no-glob -c {{url}}",
            GetAll = $"{Wget} {{url}}*",
        },
        ["lftp"] = new($"{Lftp} get {{url}} -o {{file}}'")
        {
            Put = $"{Lftp} put {{file}} -o {{url}}'",
            List = $"{Lftp} open {{url}} && ls'",
            ResumeGet = $"{Lftp} get -c {{url}} -o {{file}}'",
            GetAll = $"{Lftp} mirror {{url}} .'",
            TlsGet = $"{LftpTls} get {{url}} -o {{file}}'",
            TlsPut = $"{LftpTls} put {{file}} -o {{url}}'",
        },
        ["tnftp"] = new("tnftp -V -o {file} {url}")
        {
            Put = "tnftp -V -u {url} {file}",
            ResumeGet = "tnftp -V -R -o {file} {url}",
            GetAll = "tnftp -V {url}*",
        },
    };

    public string? Put { get; init; }

    public string? List { get; init; }

    public string? ResumeGet { get; init; }

    public string? GetAll { get; init; }

    /// <summary>Downloads, and insists on explicit TLS.</summary>
    public string? TlsGet { get; init; }

    public string? TlsPut { get; init; }
}
