// Stands in for the PowerShell script that lists processes: it prints each one's pid, parent and creation time.
#include <stdio.h>
#include <windows.h>
#include <tlhelp32.h>

int main(void) {
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
  PROCESSENTRY32 entry = {sizeof entry};
  for (BOOL more = Process32First(snapshot, &entry); more; more = Process32Next(snapshot, &entry)) {
    HANDLE process = OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, FALSE, entry.th32ProcessID);
    FILETIME created, unused;
    if (!process || !GetProcessTimes(process, &created, &unused, &unused, &unused)) continue;
    ULARGE_INTEGER time = {{created.dwLowDateTime, created.dwHighDateTime}};
    printf("%lu %lu %llu\n", entry.th32ProcessID, entry.th32ParentProcessID, time.QuadPart);
  }
  return 0;
}
