namespace Conformance.Benchmarks;

/// <summary>The directories and files that a benchmark serves.</summary>
internal static class Scratch
{
    private const int Mebibyte = 1 << 20;

    public static async Task InDirectoryAsync(Func<string, Task> benchmark)
    {
        var root = Directory.CreateTempSubdirectory("conform-benchmark-");
        try
        {
            await benchmark(root.FullName);
        }
        finally
        {
            root.Delete(recursive: true);
        }
    }

    public static void WriteRandom(string path, int mebibytes)
    {
        using var file = File.Create(path);
        var block = new byte[Mebibyte];
        for (var i = 0; i < mebibytes; i++)
        {
            Random.Shared.NextBytes(block);
            file.Write(block);
        }

        file.Flush(flushToDisk: true);
    }
}
